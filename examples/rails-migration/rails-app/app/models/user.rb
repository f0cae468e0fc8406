class User < ApplicationRecord
  has_many :listings, foreign_key: :seller_id

  validates :username, presence: true, uniqueness: true
  validates :email, format: { with: /\A[^@\s]+@[^@\s]+\z/ }
end
