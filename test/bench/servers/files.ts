import { Readable } from 'node:stream';
import { App, Controller, createApp, Files, Get, Post, Query, UploadedFile } from 'tenonjs';

@Controller()
class Routes {
  @Post('/upload')
  upload(@Files('file', { maxSize: '2gb', required: true }) file: UploadedFile) {
    return { size: file.size };
  }

  @Get('/download')
  download(@Query('size') size: number) {
    return Readable.from(chunks(size), { objectMode: false });
  }
}

function* chunks(size: number) {
  for (let sent = 0; sent < size; sent += 2 ** 16) yield Buffer.alloc(2 ** 16, 'x');
}

@App({ controllers: [Routes] })
class Bench {}

console.log(await (await createApp(Bench)).listen({ port: 0 }));
