import type { Generated } from 'tenonjs/database';

/** The tables that the migrations make. */
export interface Tables {
  users: {
    id: Generated<number>;
    username: string;
    username_key: string;
    email: string;
    email_key: string;
    password_hash: string;
    bio: string | null;
    image: string | null;
  };
  follows: { follower_id: number; followed_id: number };
  articles: {
    id: Generated<number>;
    author_id: number;
    slug: string;
    title: string;
    description: string;
    body: string;
    created_at: Date;
    updated_at: Date;
  };
  article_tags: { article_id: number; tag: string };
  favorites: { article_id: number; user_id: number };
  comments: { id: Generated<number>; article_id: number; author_id: number; body: string; created_at: Date };
}
