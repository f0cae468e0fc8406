Kaminari.configure do |config|
  config.default_per_page = 10
  config.max_per_page = 20
end
