# DATABASE_URL, such as sqlite3:/tmp/copy.sqlite, chooses another file.
production:
  adapter: sqlite3
  database: db/market.sqlite
  timeout: 5000
