import { IsString, Length } from 'class-validator';

export class StockQuestion {
  /** Part of the title, in any letter case. */
  @IsString() @Length(1, 200) title!: string;
}
