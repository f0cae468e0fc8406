# GraphQL Code Generator: types the example client's operations against the schema that `serigraph codegen` writes.
schema: schema/schema.graphql
documents: examples/blog/client/operations.graphql
generates:
  schema/operations.ts:
    plugins: [typescript-operations, typed-document-node]
    config:
      documentMode: string
      useTypeImports: true
      strictScalars: true
      scalars:
        DateTime: string
