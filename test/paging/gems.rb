# Pages posts 1 to 7 with Kaminari, api-pagination and ActiveModel::Serializers, and prints the
# response to each URL among the arguments as JSON.
require "logger"
require "active_record"
require "action_controller"
require "active_model_serializers"
require "action_controller/serialization"
require "kaminari/core"
require "kaminari/activerecord"
require "api-pagination"
require "rails/pagination"
require "rack/mock"

ActiveModelSerializers.logger = Logger.new(nil)
ApiPagination.config.paginator = :kaminari
Kaminari.configure do |config|
  config.default_per_page = 3
  config.max_per_page = 5
end

ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: ":memory:")
ActiveRecord::Base.connection.create_table(:posts) { |table| table.integer :score }

class Post < ActiveRecord::Base; end
(1..7).each { |id| Post.create!(id: id, score: id % 2) }

class PostSerializer < ActiveModel::Serializer
  attributes :id, :score
end

class PostsController < ActionController::API
  include ActionController::Serialization
  include Rails::Pagination

  def plain
    page = paginate(posts)
    meta = %i[current_page next_page prev_page total_pages total_count].to_h { |name| [name, page.send(name)] }
    render json: page, each_serializer: PostSerializer, adapter: :json, root: "posts", meta: meta
  end

  def api
    render json: posts.page(params.dig(:page, :number)).per(params.dig(:page, :size)), adapter: :json_api
  end

  private

  def posts
    score = params.dig(:filter, :score)
    (score ? Post.where(score: score) : Post).order(:id)
  end
end

answers = ARGV.map do |url|
  response = Rack::MockRequest.new(PostsController.action(url[/\w+/])).get("http://localhost#{url}")
  { headers: response.headers.to_h, body: JSON.parse(response.body) }
end
puts JSON.generate(answers)
