Rails.application.routes.draw do
  namespace :api, defaults: { format: :json } do
    resource :profile, only: %i[show update]
    resource :feed, only: :show
    resources :pickup_points, only: %i[index show]

    resources :users, only: :show, param: :username do
      resources :listings, only: :index, module: :users
    end

    resources :listings do
      collection do
        get :popular
        get :export
      end
      post :publish, on: :member

      resource :favourite, only: %i[create destroy]
      resources :comments, only: %i[index create destroy], shallow: true
    end
  end

  get "invite/:username", to: "invitations#show"
end
