import { IsString } from 'class-validator';
import { Config } from 'tenonjs';

@Config('admin')
export class AdminConfig {
  @IsString() token: string = '';
}
