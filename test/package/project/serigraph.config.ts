export { gateway as default } from "./blog.js";
