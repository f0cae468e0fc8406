import { createBlog } from "./blog.js";

// What the `serigraph` commands load.
export default createBlog().gateway;
