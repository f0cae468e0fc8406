require_relative "boot"

require "rails"
require "active_record/railtie"
require "action_controller/railtie"

Bundler.require

module PrintMarket
  class Application < Rails::Application
    config.load_defaults 6.1
    config.api_only = true
    config.time_zone = "Sydney"

    config.middleware.use Rack::MethodOverride
    config.middleware.use ActionDispatch::Cookies
  end
end
