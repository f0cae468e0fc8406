module Api
  class CommentsController < BaseController
    before_action :require_user!, except: :index

    def index
      comments = listing.comments.includes(:author).order(:created_at)
      response.headers["X-Total-Count"] = comments.count.to_s
      render json: comments.limit(limit).offset(params[:offset])
    end

    def create
      comment = listing.comments.create!(comment_params.merge(author: current_user))
      render json: comment, status: :created
    end

    def destroy
      comment = Comment.where(listing: visible_listings).find(params[:id])
      require_owner!(comment.author)
      comment.destroy!
      head :no_content
    end

    private

    def listing
      visible_listings.find(params[:listing_id])
    end

    def comment_params
      params.require(:comment).permit(:body)
    end
  end
end
