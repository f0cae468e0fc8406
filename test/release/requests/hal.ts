import { as, get, graphql, type Requests } from "./build.js";

export const hal: Requests = {
  responses: [
    get("/orders?adapter=hal&page[total]=true", { withholds: ["margin"] }),
    as("staff", get("/customers/1", { headers: { accept: "application/hal+json" } })),
    get("/orders/2?adapter=hal"),
    get("/orders/4"),
    get("/orders?adapter=json_api"),
    graphql("{ orders { total margin customer { name } } }"),
  ],
  walks: { "of records in memory": get("/orders?adapter=hal&include=&page[size]=2") },
};
