/** Internal type. DO NOT USE DIRECTLY. */
type Exact<T extends { [key: string]: unknown }> = { [K in keyof T]: T[K] };
/** Internal type. DO NOT USE DIRECTLY. */
export type Incremental<T> = T | { [P in keyof T]?: P extends ' $fragmentName' | '__typename' ? T[P] : never };
import type { DocumentTypeDecoration } from '@graphql-typed-document-node/core';
export type FrontPageQueryVariables = Exact<{
  size: number;
  after?: string | null | undefined;
}>;


export type FrontPageQuery = { postsConnection: { nodes: Array<{ id: string, title: string, publishedAt: string | null, commentCount: number, author: { name: string } | null }>, pageInfo: { endCursor: string | null, hasNextPage: boolean } } };

export type ArticleQueryVariables = Exact<{
  id: string | number;
}>;


export type ArticleQuery = { post: { body: string, id: string, title: string, publishedAt: string | null, commentCount: number, comments: Array<{ body: string, author: { name: string } | null }>, author: { name: string } | null } | null };

export type TeaserFragment = { id: string, title: string, publishedAt: string | null, commentCount: number, author: { name: string } | null };

export class TypedDocumentString<TResult, TVariables>
  extends String
  implements DocumentTypeDecoration<TResult, TVariables>
{
  __apiType?: NonNullable<DocumentTypeDecoration<TResult, TVariables>['__apiType']>;
  private value: string;
  public __meta__?: Record<string, any> | undefined;

  constructor(value: string, __meta__?: Record<string, any> | undefined) {
    super(value);
    this.value = value;
    this.__meta__ = __meta__;
  }

  override toString(): string & DocumentTypeDecoration<TResult, TVariables> {
    return this.value;
  }
}
export const TeaserFragmentDoc = new TypedDocumentString(`
    fragment Teaser on Post {
  id
  title
  publishedAt
  commentCount
  author {
    name
  }
}
    `, {"fragmentName":"Teaser"}) as unknown as TypedDocumentString<TeaserFragment, unknown>;
export const FrontPageDocument = new TypedDocumentString(`
    query FrontPage($size: Int!, $after: String) {
  postsConnection(
    first: $size
    after: $after
    filter: {published: {eq: true}}
    sort: [{publishedAt: DESC}]
  ) {
    nodes {
      ...Teaser
    }
    pageInfo {
      endCursor
      hasNextPage
    }
  }
}
    fragment Teaser on Post {
  id
  title
  publishedAt
  commentCount
  author {
    name
  }
}`) as unknown as TypedDocumentString<FrontPageQuery, FrontPageQueryVariables>;
export const ArticleDocument = new TypedDocumentString(`
    query Article($id: ID!) {
  post(id: $id) {
    ...Teaser
    body
    comments {
      body
      author {
        name
      }
    }
  }
}
    fragment Teaser on Post {
  id
  title
  publishedAt
  commentCount
  author {
    name
  }
}`) as unknown as TypedDocumentString<ArticleQuery, ArticleQueryVariables>;