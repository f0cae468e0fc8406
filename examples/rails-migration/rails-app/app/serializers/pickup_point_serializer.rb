class PickupPointSerializer < ActiveModel::Serializer
  attributes :id, :name, :suburb, :opening_hours
end
