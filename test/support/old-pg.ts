import pg from "pg";

// The tests keep to their own schema through the `options` setting, which pg only sends from 8.3 on.
// Importing this file makes an older pg send it too.

interface Client {
  readonly connectionParameters: { options?: string };
  getStartupConf(): object;
}

const probe = new pg.Client({ options: "-c search_path=probe" }) as unknown as Client;

if (!("options" in probe.getStartupConf())) {
  const OldClient = pg.Client as unknown as new (config: pg.ClientConfig) => Client;

  class ClientWithOptions extends OldClient {
    readonly #options: string | undefined;

    constructor(config: pg.ClientConfig = {}) {
      super(config);
      const inUrl = new URLSearchParams(config.connectionString?.split("?")[1]).get("options");
      this.#options = inUrl ?? config.options;
    }

    override getStartupConf(): object {
      return { ...super.getStartupConf(), ...(this.#options && { options: this.#options }) };
    }
  }

  class PoolWithOptions extends pg.Pool {
    readonly Client = ClientWithOptions;
  }

  Object.assign(pg, { Client: ClientWithOptions, Pool: PoolWithOptions });
}
