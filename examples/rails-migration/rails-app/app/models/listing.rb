class Listing < ApplicationRecord
  belongs_to :seller, class_name: "User"
  belongs_to :pickup_point, optional: true
  has_many :shipping_options, -> { order(:id) }, dependent: :destroy, inverse_of: :listing
  has_many :comments, dependent: :destroy
  has_many :favourites, dependent: :destroy

  enum status: { draft: 0, published: 1, sold: 2 }
  enum technique: %i[screen_print linocut etching]

  accepts_nested_attributes_for :shipping_options, allow_destroy: true

  validates :title, presence: true, length: { maximum: 60 }
  validates :price, numericality: { greater_than: 0 }

  def self.visible_to(user)
    return all if user&.admin?

    user ? not_draft.or(where(seller: user)) : not_draft
  end
end
