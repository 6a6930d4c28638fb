import 'reflect-metadata';
import { Type } from 'class-transformer';
import { ArrayMinSize, IsArray, IsInt, IsString, MaxLength, Min, ValidateNested } from 'class-validator';

class Item {
  @IsString() @MaxLength(20) sku!: string;
  @IsInt() @Min(1) quantity!: number;
  @IsInt() @Min(0) price!: number;
}

export class Order {
  @IsString() @MaxLength(100) customer!: string;
  @IsArray() @ArrayMinSize(1) @ValidateNested({ each: true }) @Type(() => Item) items!: Item[];
}
