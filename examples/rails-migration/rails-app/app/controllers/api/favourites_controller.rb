module Api
  class FavouritesController < BaseController
    before_action :require_user!

    def create
      listing.favourites.find_or_create_by!(user: current_user)
      render json: listing
    end

    def destroy
      listing.favourites.find_by!(user: current_user).destroy!
      head :no_content
    end

    private

    def listing
      @listing ||= visible_listings.find(params[:listing_id])
    end
  end
end
