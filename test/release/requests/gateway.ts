import { connection, get, graphql, type Requests } from "./build.js";

export const gateway: Requests = {
  responses: [
    get("/users?sort=-name", { withholds: ["never shown"] }),
    get("/users/3?adapter=embed"),
    get("/users/9"),
    get("/posts?filter[author.city]=Lisbon&include=author&adapter=json_api"),
    graphql("{ posts { title author { name city } } }"),
  ],
  walks: {
    "of a service": get("/users?include=&sort=-name&page[size]=2"),
    "of a service in GraphQL": connection("usersConnection"),
  },
};
