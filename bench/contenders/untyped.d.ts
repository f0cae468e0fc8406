// These peers ship no types.
declare module "json-api-serializer";
declare module "jsonapi-serializer";
