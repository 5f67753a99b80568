export async function frames(){}
