import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';

export class RatingView {
  @IsInt() id!: number;
  @IsInt() stars!: number;
}

/** What `AuthorTransformer` sends, for the API's description. */
export class AuthorView {
  @IsInt() id!: number;
  @IsString() name!: string;
  @IsInt() born!: number;
  @IsOptional() @ValidateNested() @Type(() => RatingView) ratings?: RatingView[];
}
