import { Type } from 'class-transformer';
import { IsBoolean, IsDate, IsEmail, IsInt, IsString, ValidateNested } from 'class-validator';
import { OmitType } from 'tenonjs';
import type { Order, OrderLine } from './order.js';

export class OrderLineView implements OrderLine {
  @IsInt() bookId!: number;
  @IsString() title!: string;
  @IsInt() priceCents!: number;
  @IsInt() quantity!: number;
}

/** An order, for the API's description. */
export class OrderView implements Order {
  @IsInt() id!: number;
  @IsEmail() email!: string;
  @ValidateNested() @Type(() => OrderLineView) items!: OrderLineView[];
  @IsInt() totalCents!: number;
  @IsDate() placedAt!: Date;
}

export class RecentOrderView extends OmitType(OrderView, ['email']) {
  @IsBoolean() hasReceipt!: boolean;
}
