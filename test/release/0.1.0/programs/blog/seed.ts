import type { Database as Sqlite } from "better-sqlite3";
import type { Insertable } from "kysely";
import type { Tables } from "./database.js";

// The blog of an imaginary print workshop. Its people are invented, and every run gives the same rows.

const USERS = [
  { name: "Ada Inkwell", bio: "Runs the workshop and edits its blog." },
  { name: "Ben Squeegee", bio: "Prints gig posters, mostly at night." },
  { name: "Cleo Halftone", bio: "Turns photographs into dots." },
  { name: "Dev Mesh", bio: "Prints on anything made of cloth." },
  { name: "Elif Stencil", bio: null },
];

const TAGS = ["basics", "ink", "screens", "paper", "textiles", "workshop"];

const POSTS = [
  {
    author: 1,
    tags: ["basics", "screens"],
    comments: 3,
    title: "One stencil, many prints",
    body: "A screen takes an afternoon to make and a few seconds to use. That is the whole bargain of the craft: do the careful work once, then pull as many prints as you have paper for.",
  },
  {
    author: 2,
    tags: ["basics", "screens"],
    comments: 2,
    title: "Choosing a mesh count",
    body: "A coarse mesh lays down more ink and a fine one holds more detail. If you can buy only one screen, take the middle of the range and design for it.",
  },
  {
    author: 3,
    tags: ["ink"],
    comments: 4,
    title: "Three inks, seven colours",
    body: "Thin each ink with transparent base and every overlap becomes a colour of its own. Print the lightest first, and keep a swatch of each pair.",
  },
  {
    author: 4,
    tags: ["textiles", "ink"],
    comments: 0,
    title: "Shirts that survive the wash",
    body: "Ink that feels dry is not yet cured. Give it the heat that the tin asks for, then wash one shirt before you sell the other forty.",
  },
  {
    author: 2,
    tags: ["paper", "basics"],
    comments: 1,
    title: "Registration with three scraps of card",
    body: "Tape two stops along the long edge of the sheet and one along the short edge. Every sheet then lands in the same place, and so does every colour.",
  },
  {
    author: 3,
    tags: ["screens"],
    comments: 5,
    title: "Halftones without moiré",
    body: "When the dots line up with the threads, a pattern appears that nobody drew. Turn the dots by a few degrees and it goes away.",
  },
  {
    author: 1,
    tags: ["workshop"],
    comments: 2,
    title: "Open studio on Saturday",
    body: "Bring a drawing in black ink and clothes that you do not love. We supply the screens, the paper and the tea.",
  },
  {
    author: 4,
    tags: [],
    comments: 3,
    title: "In praise of the misprint",
    body: "We keep every spoiled sheet and test new screens on it. After a year, those sheets are the best things in the building.",
  },
  {
    author: 2,
    tags: ["ink"],
    draft: true,
    title: "Ink that glows in the dark",
    body: "Notes so far: it needs a coarse mesh, a white layer beneath it and more patience than I have.",
  },
  {
    author: 1,
    tags: ["workshop"],
    draft: true,
    title: "A second press",
    body: "It fits through the door if we take the door off. Measure again before announcing this.",
  },
];

const REMARKS = [
  "I wish I had read this a year ago.",
  "Tried it last night, and it worked on the second pull.",
  "Could you show this at the next open studio?",
  "Does the same go for water-based ink?",
  "Pinned above the sink, where we will all see it.",
  "My first attempt went wrong, but in an interesting way.",
  "More photographs of the failures, please.",
];

const at = (day: number, hour = 0): string => new Date(Date.UTC(2024, 2, 1 + day, 9 + hour)).toISOString();

export function seed(database: Sqlite): void {
  const insert = <Name extends keyof Tables>(table: Name, row: Insertable<Tables[Name]>): number => {
    const columns = Object.keys(row);
    const sql = `insert into ${table} (${columns.join()}) values (${columns.map((name) => `@${name}`).join()})`;
    return Number(database.prepare(sql).run(row).lastInsertRowid);
  };

  for (const name of TAGS) insert("tags", { name });
  USERS.forEach(({ name, bio }, index) => {
    const email = `${name.split(" ")[0]!.toLowerCase()}@example.com`;
    insert("users", { name, bio, email, last_seen_at: at(30 - index) });
  });

  POSTS.forEach(({ author, title, body, tags, comments = 0, draft = false }, index) => {
    const day = index * 3;
    const post_id = insert("posts", {
      author_id: author,
      title,
      body,
      published: draft ? 0 : 1,
      published_at: draft ? null : at(day),
    });
    for (const tag of tags) insert("post_tags", { post_id, tag_id: TAGS.indexOf(tag) + 1 });
    for (let turn = 0; turn < comments; turn++) {
      insert("comments", {
        post_id,
        author_id: ((author + (turn % (USERS.length - 1))) % USERS.length) + 1,
        body: REMARKS[(index * 3 + turn) % REMARKS.length]!,
        created_at: at(day + turn, 2),
      });
    }
  });
}
