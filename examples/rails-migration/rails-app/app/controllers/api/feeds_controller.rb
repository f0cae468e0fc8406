module Api
  class FeedsController < BaseController
    before_action :require_user!

    def show
      listings = page_of(Listing.published.where.not(seller: current_user))

      links = []
      links << link(:next, max_id: listings.last.id) if listings.size == limit
      links << link(:prev, min_id: listings.first.id) if listings.any?
      response.headers["Link"] = links.join(", ") if links.any?

      render json: listings
    end

    private

    # Newest first. since_id gives the newest records after an id, and min_id those that come right after it.
    def page_of(listings)
      listings = listings.limit(limit)
      listings = listings.where("id < ?", params[:max_id]) if params[:max_id].present?
      return listings.where("id > ?", params[:min_id]).order(:id).reverse if params[:min_id].present?

      listings = listings.where("id > ?", params[:since_id]) if params[:since_id].present?
      listings.order(id: :desc).to_a
    end

    def link(rel, position)
      %(<#{api_feed_url(limit: params[:limit], **position)}>; rel="#{rel}")
    end
  end
end
