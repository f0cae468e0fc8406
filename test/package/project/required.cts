import { createGateway, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";

const Tag = serializer("Tag", { fields: () => ({ id: t.id }) });
const gateway = createGateway();

void gateway
  .serialize(Tag, { id: 1 })
  .then((tag) => console.log(JSON.stringify(tag), typeof nodeHandler(gateway)));
