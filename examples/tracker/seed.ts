import { sql } from "kysely";
import type { Database } from "./schema.js";

// Two imaginary workshops, whose people and customers are invented. Ids count from 1, in the order of the rows.
const STATEMENTS = [
  `insert into users (name) values ('Ada'), ('Ben'), ('Cleo'), ('Dev')`,
  `insert into organizations (name) values ('Print Shop'), ('Paper Mill')`,
  // Ada is the shop's admin, and Ben and Cleo are members. Dev runs the mill.
  `insert into memberships (organization_id, user_id, role) values (1, 1, 1), (1, 2, 0), (1, 3, 0), (2, 4, 1)`,
  `insert into projects (organization_id, slug, name, private) values
    (1, 'press', 'The press', false),
    (1, 'glow', 'Ink that glows', true),
    (2, 'pulp', 'Pulp', false)`,
  `insert into project_members (project_id, user_id) values (2, 2)`,
  `insert into issues (project_id, number, parent_id, assignee_id, title, body, status, estimate, labels, custom, created_at) values
    (1, 1, null, 1, 'Overhaul the press', 'Before the poster season.', 1, 8, '["upkeep"]', null, '2024-03-01 09:00:00'),
    (1, 2, 1, 2, 'Replace the clamps', 'Both have rusted.', 0, 3, '["upkeep"]', null, '2024-03-02 09:00:00'),
    (1, 3, 2, 2, 'Order new bolts', 'Four for each clamp.', 2, 1, '[]', null, '2024-03-03 09:00:00'),
    (1, 4, null, 3, 'Red ink bleeds', 'Only on thin paper.', 0, 2, '["bug", "ink"]', '{"customer": "Town Hall", "sheets": 200}', '2024-03-04 09:00:00'),
    (2, 1, null, 2, 'The glow fades', 'Try a white layer under the ink.', 0, 5, '["bug"]', '{"customer": "Night Market"}', '2024-04-01 09:00:00'),
    (2, 2, 1, null, 'Fit a coarse mesh', 'The pigment clogs a fine one.', 1, null, '[]', null, '2024-04-02 09:00:00'),
    (3, 1, null, 4, 'Paper drinks too much ink', 'Add more size.', 0, 13, '["bug"]', null, '2024-04-03 09:00:00')`,
  `insert into issue_counters (project_id, last_number) values (1, 4), (2, 2), (3, 1)`,
  `insert into comments (issue_id, author_id, body) values
    (4, 1, 'Is the red too thin?'),
    (4, 3, 'Yes. I will mix it again.'),
    (5, 2, 'Two layers last all night.')`,
];

export async function seed({ db }: Database): Promise<void> {
  for (const statement of STATEMENTS) await sql.raw(statement).execute(db);
}
