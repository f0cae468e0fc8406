module Api
  module Users
    class ListingsController < BaseController
      def index
        seller = User.find_by!(username: params[:user_username])
        listings = visible_listings.where(seller: seller).order(created_at: :desc).page(params[:page]).per(params[:per])

        render json: listings, adapter: :json, root: "listings", meta: {
          current_page: listings.current_page,
          next_page: listings.next_page,
          prev_page: listings.prev_page,
          total_pages: listings.total_pages,
          total_count: listings.total_count
        }
      end
    end
  end
end
