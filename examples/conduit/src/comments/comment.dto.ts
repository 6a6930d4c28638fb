import { IsText } from '../text-rules.js';

export class CreateComment {
  @IsText({ max: 100_000 }) body!: string;
}
