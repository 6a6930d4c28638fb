import { IsNotEmpty, IsString } from 'class-validator';
import { Config } from 'tenonjs';

@Config('receipts')
export class ReceiptsConfig {
  @IsString() @IsNotEmpty() folder!: string;
}
