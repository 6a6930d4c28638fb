import { Type } from 'class-transformer';
import { ArrayMaxSize, ArrayNotEmpty, IsEmail, IsInt, Min, Validate, ValidateNested } from 'class-validator';
import { BookExists } from '../books/book-exists.constraint.js';

export class OrderItem {
  @Validate(BookExists) bookId!: number;
  @IsInt() @Min(1) quantity!: number;
}

export class PlaceOrder {
  @IsEmail() email!: string;
  @ArrayNotEmpty() @ArrayMaxSize(50) @ValidateNested() @Type(() => OrderItem) items!: OrderItem[];
}
