class ProfileSerializer < UserSerializer
  attributes :display_name, :email, :admin
end
