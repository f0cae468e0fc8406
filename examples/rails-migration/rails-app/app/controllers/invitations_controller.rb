class InvitationsController < ActionController::API
  include ActionController::Cookies

  def show
    user = User.find_by!(username: params[:username])
    cookies[:invited_by] = { value: user.username, httponly: true }
    redirect_to api_user_listings_path(user.username)
  end
end
