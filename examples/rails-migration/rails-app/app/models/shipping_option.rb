class ShippingOption < ApplicationRecord
  belongs_to :listing

  validates :region, presence: true
  validates :cost, numericality: { greater_than_or_equal_to: 0 }
end
