// What the routes send, for the API's description.
import { IsBoolean, IsDateString, IsInt, IsObject, IsOptional, IsString, ValidateNested } from 'class-validator';
import { OmitType } from 'tenonjs';

class Person {
  @IsString() username!: string;
  @IsOptional() @IsString() bio!: string | null;
  @IsOptional() @IsString() image!: string | null;
}

export class AccountView extends Person {
  @IsString() email!: string;
  @IsString() token!: string;
}

export class ProfileView extends Person {
  @IsBoolean() following!: boolean;
}

class Writing {
  @IsString() body!: string;
  @IsDateString() createdAt!: string;
  @IsDateString() updatedAt!: string;
  @ValidateNested() author!: ProfileView;
}

export class ArticleView extends Writing {
  @IsString() slug!: string;
  @IsString() title!: string;
  @IsString() description!: string;
  @IsString({ each: true }) tagList!: string[];
  @IsBoolean() favorited!: boolean;
  @IsInt() favoritesCount!: number;
}

export class ListedArticleView extends OmitType(ArticleView, ['body']) {}

export class CommentView extends Writing {
  @IsInt() id!: number;
}

export class TagsView {
  @IsString({ each: true }) tags!: string[];
}

export class ErrorsView {
  @IsObject() errors!: Record<string, string[]>;
}
