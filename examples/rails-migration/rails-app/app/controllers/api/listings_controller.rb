require "csv"

module Api
  class ListingsController < BaseController
    ORDERS = { "cheapest" => { price: :asc }, "newest" => { created_at: :desc } }.freeze

    before_action :require_user!, except: %i[index popular show]
    before_action :set_listing, only: %i[show update destroy publish]
    before_action -> { require_owner!(@listing.seller) }, only: %i[update destroy publish]

    def index
      listings = visible_listings.includes(:seller, :favourites).order(ORDERS.fetch(params[:sort], :id))
      listings = listings.where(technique: params[:technique]) if params[:technique].present?
      listings = listings.where(framed: params[:framed]) if params[:framed].present?
      paginate json: listings
    end

    def popular
      render json: Listing.published.left_joins(:favourites).group(:id)
                          .order("count(favourites.id) desc", :id).limit(3)
    end

    def export
      rows = current_user.listings.order(:id).pluck(:id, :title, :price, :status)
      send_data [%w[id title price status], *rows].map(&:to_csv).join, type: :csv, filename: "listings.csv"
    end

    def show
      render json: @listing, serializer: ListingDetailSerializer
    end

    def create
      listing = current_user.listings.create!(listing_params)
      render json: listing, serializer: ListingDetailSerializer, status: :created, location: [:api, listing]
    end

    def update
      @listing.update!(listing_params)
      render json: @listing, serializer: ListingDetailSerializer
    end

    def destroy
      @listing.destroy!
      head :no_content
    end

    def publish
      return render json: { error: "Only a draft can be published." }, status: :conflict unless @listing.draft?

      @listing.published!
      render json: @listing
    end

    private

    def set_listing
      @listing = visible_listings.find(params[:id])
    end

    def listing_params
      params.require(:listing).permit(
        :title, :description, :price, :technique, :framed, :printed_on, :ends_at, :pickup_point_id,
        shipping_options_attributes: %i[id region cost _destroy]
      )
    end
  end
end
