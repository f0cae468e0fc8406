# The smallest Rails application that checks hosts and origins, builds URLs and keeps a session.
require "logger"
require "rails"
require "action_controller/railtie"
require "rack/handler/webrick"

class Shop < Rails::Application
  config.load_defaults Rails::VERSION::STRING.to_f
  config.eager_load = false
  config.logger = Logger.new(nil)
  config.secret_key_base = "test"
  config.hosts = ["shop.example", *ARGV]
end
Shop.initialize!

Shop.routes.draw { resource :cart, only: %i[show update] }

class CartsController < ActionController::Base
  def show
    render json: { url: cart_url, ip: request.remote_ip, token: form_authenticity_token }
  end

  def update
    cookies[:note] = params[:note]
    redirect_to cart_path
  end
end

Rack::Handler::WEBrick.run(Shop, Host: "127.0.0.1", Port: 0, Logger: WEBrick::Log.new(File::NULL), AccessLog: []) do |server|
  puts server.config[:Port]
  $stdout.flush
end
