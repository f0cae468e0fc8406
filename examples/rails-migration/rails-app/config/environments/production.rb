Rails.application.configure do
  config.cache_classes = true
  config.eager_load = true
  config.secret_key_base = ENV.fetch("SECRET_KEY_BASE") { SecureRandom.hex(64) }

  $stdout.sync = true
  config.logger = ActiveSupport::Logger.new($stdout)
  config.log_level = :info
end
