class CommentSerializer < ActiveModel::Serializer
  attributes :id, :listing_id, :body, :created_at

  belongs_to :author
end
