class UserSerializer < ActiveModel::Serializer
  attributes :id, :username, :name
  attribute :created_at, key: :member_since

  def name
    object.display_name.presence || object.username
  end
end
