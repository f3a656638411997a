export { ShopPage as default } from '@/components/shop/shop-page';
