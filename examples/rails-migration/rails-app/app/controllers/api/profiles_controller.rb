module Api
  class ProfilesController < BaseController
    wrap_parameters User

    before_action :require_user!

    def show
      render json: current_user, serializer: ProfileSerializer
    end

    def update
      current_user.update!(params.require(:user).permit(:username, :display_name, :email))
      render json: current_user, serializer: ProfileSerializer
    end
  end
end
