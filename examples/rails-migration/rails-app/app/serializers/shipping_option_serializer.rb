class ShippingOptionSerializer < ActiveModel::Serializer
  attributes :id, :region, :cost
end
