module Api
  class BaseController < ActionController::API
    include ActionController::HttpAuthentication::Token::ControllerMethods

    class Forbidden < StandardError; end

    rescue_from Forbidden do
      render json: { error: "You may not do that." }, status: :forbidden
    end

    rescue_from ActiveRecord::RecordInvalid do |error|
      render json: { errors: error.record.errors }, status: :unprocessable_entity
    end

    private

    def current_user
      @current_user ||= authenticate_with_http_token { |token| User.find_by(api_token: token) }
    end

    def require_user!
      render json: { error: "Sign in first." }, status: :unauthorized unless current_user
    end

    def require_owner!(owner)
      raise Forbidden unless owner == current_user || current_user.admin?
    end

    def visible_listings
      Listing.visible_to(current_user)
    end

    def limit
      params.fetch(:limit, 5).to_i.clamp(1, 10)
    end
  end
end
