/** Requests to paste into a shell. `-g` stops curl from reading brackets as ranges. */
export function tour(origin: string): string {
  const query = "{ posts(limit: 2) { title commentCount author { name } tags { name } } }";
  const asBen = "-H 'Authorization: Bearer demo-ben' -H 'Content-Type: application/json'";
  const draft = { title: "Cleaning up", body: "Do it before the ink dries.", tags: [1, 3] };
  const mutation = "mutation { publishPost(id: 11) { title published } }";
  return `
GraphQL
  curl '${origin}/graphql' -H 'Content-Type: application/json' -d '${JSON.stringify({ query })}'

REST, adapter attributes
  curl '${origin}/posts/1?include=author,tags'

REST, adapter json
  curl -g '${origin}/posts?adapter=json&include=author&sort=-publishedAt&page[size]=2'

REST, adapter json_api
  curl -g '${origin}/posts/1?include=comments.author&fields[users]=name' -H 'Accept: application/vnd.api+json'

REST, adapter embed
  curl '${origin}/posts/1?adapter=embed'

A query of your own
  curl '${origin}/trending?days=7&include=author'

Signed in, Ben sees his draft and his email address
  curl -g '${origin}/posts?filter[published]=false&include=author' -H 'Authorization: Bearer demo-ben'

Every post, streamed a line at a time
  curl '${origin}/posts?include=tags' -H 'Accept: application/x-ndjson'

Ben writes a draft
  curl '${origin}/posts?include=author,tags' ${asBen} -d '${JSON.stringify(draft)}'

And publishes it, with a mutation of your own
  curl '${origin}/graphql' ${asBen} -d '${JSON.stringify({ query: mutation })}'
`;
}
