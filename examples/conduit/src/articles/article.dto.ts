import { ArrayMaxSize, IsArray, IsInt, IsOptional, Max, Min } from 'class-validator';
import { PartialType } from 'tenonjs';
import { BLANK, IsText } from '../text-rules.js';

const ifList = { validateIf: (_: object, value: unknown) => Array.isArray(value) };

export class CreateArticle {
  @IsText({ max: 1000 }) title!: string;
  @IsText({ max: 10_000 }) description!: string;
  @IsText({ max: 1_000_000 }) body!: string;

  @IsArray({ message: ({ value }) => (value === null ? BLANK : 'must be a list') })
  @ArrayMaxSize(100, ifList)
  @IsText({ max: 255, mayBeBlank: true, each: true, ...ifList })
  tagList: string[] = [];
}

export class UpdateArticle extends PartialType(CreateArticle) {}

export class Paging {
  @IsInt() @Min(0) @Max(1000) limit: number = 20;
  @IsInt() @Min(0) offset: number = 0;
}

/** A filter that is blank is left out. */
export class ArticleQuery extends Paging {
  @IsOptional() @IsText({ max: 1000, mayBeBlank: true }) tag?: string;
  @IsOptional() @IsText({ max: 1000, mayBeBlank: true }) author?: string;
  @IsOptional() @IsText({ max: 1000, mayBeBlank: true }) favorited?: string;
}
