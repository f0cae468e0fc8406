# The dates cross the end of daylight saving in Sydney, on 7 April.
start = Time.zone.local(2024, 3, 25, 9, 30)

users = { "admin" => "Market Office", "inkwell" => "Inkwell Studio", "squeegee" => nil, "collector" => nil }
        .map do |username, display_name|
  User.create!(username: username, display_name: display_name, email: "#{username}@example.com",
               api_token: "demo-#{username}", admin: username == "admin", created_at: start - 30.days)
end
sellers = users.values_at(1, 2)

points = [
  PickupPoint.create!(name: "The print room", suburb: "Newtown", opening_hours: { mon_to_fri: "9-17", sat: "10-14" }),
  PickupPoint.create!(name: "Ferry kiosk", suburb: "Manly"),
  nil
]

subjects = ["Harbour", "Fig tree", "Ferry", "Magpie", "Lighthouse", "Café"]
moods = ["at dawn", "in the rain", "at noon", "in blue", "by night"]

moods.product(subjects).each.with_index(1) do |(mood, subject), n|
  listing = Listing.create!(
    seller: sellers[n % 2], pickup_point: points[n % 3],
    title: "#{subject} #{mood}", description: ("Edition of #{n * 5}, signed & numbered." unless n % 4 == 0),
    price: 20 + (n * 7 % 30) * 2.25, technique: Listing.techniques.keys[n % 3], framed: n % 4 == 1,
    status: if n % 5 == 0 then :draft elsif n % 7 == 0 then :sold else :published end,
    printed_on: (Date.new(2023, 12, n) if n.odd?), ends_at: (start + (n + 7).days if n % 3 == 0),
    created_at: start + n.days + (n * 0.125).seconds
  )
  listing.shipping_options.create!(region: "Australia", cost: 9.5)
  listing.shipping_options.create!(region: "New Zealand", cost: 18) if n.odd?
  users.last(n % 4).each { |user| listing.favourites.create!(user: user) } unless listing.draft?
end

{ 1 => 12, 2 => 2, 5 => 1 }.each do |listing_id, count|
  1.upto(count) do |n|
    Comment.create!(listing_id: listing_id, author: users[n % 4], body: "Question #{n} about the paper.",
                    created_at: start + 10.days + (n * 12).hours)
  end
end

[User, Listing, Comment].each { |model| model.update_all("updated_at = created_at") }
Favourite.update_all(created_at: start + 40.days, updated_at: start + 40.days)
