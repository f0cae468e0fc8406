import { get, graphql, type Requests } from "./build.js";

export const generatedProject: Requests = {
  responses: [
    get("/customers?include=*", { withholds: ["password"] }),
    get("/order-lines/1,1?adapter=json_api&include=product"),
    get("/products?sort=-price&include=tags"),
    get("/sales?filter[quantity][gt]=1"),
    get("/subscriptions?include=*"),
    get("/tags/print?include=products"),
    { route: "DELETE /products/1" },
    graphql("{ products { name productType price releasedOn orderLines { quantity customer { email } } } }"),
  ],
  walks: { "by price": get("/products?fields=id&sort=price&page[size]=1") },
};
