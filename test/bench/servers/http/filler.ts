import { IsInt, IsString, Min } from 'class-validator';
import { Body, Controller, Get, Injectable, Param, Post } from 'tenonjs';

/** Controllers with this many routes and providers in all, and half as many DTO classes. */
export function filler(size: number) {
  return Array.from({ length: size / 2 }, (_, index) => {
    class Dto {
      @IsString() name!: string;
      @IsInt() @Min(0) count!: number;
    }

    @Injectable()
    class Service {
      readonly index = index;
    }

    @Controller(`/${'abcdefghijklmnopqrstuvwxyz'[index % 26]}resource${index}`)
    class Resource {
      constructor(private service: Service) {}

      @Get('/:id')
      show(@Param('id') id: number) {
        return { id, resource: this.service.index };
      }

      @Post()
      create(@Body() dto: Dto) {
        return dto;
      }
    }
    return Resource;
  });
}
