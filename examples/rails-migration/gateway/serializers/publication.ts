import { RequestError, serializer } from "serigraph";
import { timestamps } from "../active-record.js";
import { isSeller, Listing, statusEnum } from "./listing.js";

// An update through this serializer publishes a listing. No other lets `status` be written.
export const Publication = serializer("Publication", {
  extends: Listing,
  fields: (f) => ({ status: f.attribute(statusEnum, { write: { set: () => "published" } }) }),
  writes: {
    update: isSeller,
    before({ action, record }) {
      if (record?.status !== 0)
        throw new RequestError("Only a draft can be published.", { status: 409, code: "NOT_A_DRAFT" });
      return timestamps({ action });
    },
  },
});
