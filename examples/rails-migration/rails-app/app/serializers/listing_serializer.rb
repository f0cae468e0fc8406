class ListingSerializer < ActiveModel::Serializer
  attributes :id, :title, :price, :status, :technique, :framed, :favourites_count, :created_at
  attribute :favourited, if: :signed_in?

  belongs_to :seller

  def favourites_count
    object.favourites.size
  end

  def favourited
    object.favourites.exists?(user: current_user)
  end

  def signed_in?
    current_user.present?
  end
end
