ActiveRecord::Schema.define(version: 2024_03_01_090000) do
  create_table "comments", force: :cascade do |t|
    t.integer "listing_id", null: false
    t.integer "author_id", null: false
    t.text "body", null: false
    t.datetime "created_at", precision: 6, null: false
    t.datetime "updated_at", precision: 6, null: false
    t.index ["listing_id"], name: "index_comments_on_listing_id"
  end

  create_table "favourites", force: :cascade do |t|
    t.integer "listing_id", null: false
    t.integer "user_id", null: false
    t.datetime "created_at", precision: 6, null: false
    t.datetime "updated_at", precision: 6, null: false
    t.index ["listing_id", "user_id"], name: "index_favourites_on_listing_id_and_user_id", unique: true
  end

  create_table "listings", force: :cascade do |t|
    t.integer "seller_id", null: false
    t.integer "pickup_point_id"
    t.string "title", null: false
    t.text "description"
    t.decimal "price", precision: 8, scale: 2, null: false
    t.integer "status", default: 0, null: false
    t.integer "technique", default: 0, null: false
    t.boolean "framed", default: false, null: false
    t.date "printed_on"
    t.datetime "ends_at"
    t.datetime "created_at", precision: 6, null: false
    t.datetime "updated_at", precision: 6, null: false
    t.index ["seller_id"], name: "index_listings_on_seller_id"
  end

  create_table "pickup_points", force: :cascade do |t|
    t.string "name", null: false
    t.string "suburb", null: false
    t.json "opening_hours"
  end

  create_table "shipping_options", force: :cascade do |t|
    t.integer "listing_id", null: false
    t.string "region", null: false
    t.decimal "cost", precision: 6, scale: 2, null: false
    t.index ["listing_id"], name: "index_shipping_options_on_listing_id"
  end

  create_table "users", force: :cascade do |t|
    t.string "username", null: false
    t.string "display_name"
    t.string "email", null: false
    t.string "api_token", null: false
    t.boolean "admin", default: false, null: false
    t.datetime "created_at", precision: 6, null: false
    t.datetime "updated_at", precision: 6, null: false
    t.index ["api_token"], name: "index_users_on_api_token", unique: true
    t.index ["username"], name: "index_users_on_username", unique: true
  end

  add_foreign_key "comments", "listings"
  add_foreign_key "comments", "users", column: "author_id"
  add_foreign_key "favourites", "listings"
  add_foreign_key "favourites", "users"
  add_foreign_key "listings", "pickup_points"
  add_foreign_key "listings", "users", column: "seller_id"
  add_foreign_key "shipping_options", "listings"
end
