class PickupPoint < ApplicationRecord
  has_many :listings
end
