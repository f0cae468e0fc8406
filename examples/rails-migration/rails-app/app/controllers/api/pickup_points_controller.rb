module Api
  class PickupPointsController < BaseController
    def index
      render json: PickupPoint.all
    end

    def show
      render json: PickupPoint.find(params[:id])
    end
  end
end
