class ListingDetailSerializer < ListingSerializer
  attributes :description, :printed_on, :ends_at

  belongs_to :pickup_point
  has_many :shipping_options
end
