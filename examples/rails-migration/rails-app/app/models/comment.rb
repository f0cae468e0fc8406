class Comment < ApplicationRecord
  belongs_to :listing
  belongs_to :author, class_name: "User"

  validates :body, presence: true
end
