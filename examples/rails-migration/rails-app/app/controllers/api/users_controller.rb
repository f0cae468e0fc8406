module Api
  class UsersController < BaseController
    def show
      render json: User.find_by!(username: params[:username])
    end
  end
end
