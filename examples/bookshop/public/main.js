import { watchOrders } from './order-feed.js';
import { openShelf } from './shelf.js';
import { openStockDesk } from './stock-desk.js';

const shelf = openShelf(document.querySelector('#order'));
watchOrders(document.querySelector('#orders'), shelf.refresh);
openStockDesk(document.querySelector('#stock'));
